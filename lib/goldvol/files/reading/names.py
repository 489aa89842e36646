"""What a column's name says about its contents."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from itertools import islice

VOCABULARY = {
    "time": "date time datetime timestamp stamp ts t dt day index tradedate tradingday tradetime localtime "
    "observationdate epoch unix unixtime opentime starttime closetime endtime barstart barend tsevent datum "
    "zeit uhrzeit zeitstempel fecha hora data ora heure 日期 时间 時間 日期时间 交易日期 交易时间 交易日 "
    "日付 時刻 дата время",
    "open": "open o openprice pxopen eröffnung eröffnungskurs erster ouverture apertura abertura "
    "开盘 开盘价 開盤 開盤價 始値",
    "high": "high h highprice pxhigh max hoch haut plushaut máximo massimo 最高 最高价 最高價 高値",
    "low": "low l lowprice pxlow min tief bas plusbas mínimo minimo 最低 最低价 最低價 安値",
    "close": "close c last latest price closeprice closingprice closing lastprice latestprice pxlast "
    "closelast tradeprice lasttrade schluss schlusskurs kurs letzter zuletzt preis clôture dernier cours "
    "prix cierre último precio chiusura prezzo fechamento 收盘 收盘价 收盤 收盤價 最新 最新价 成交价 价格 "
    "终值 終値 цена закрытие",
    "second price": "adjclose adjustedclose mid midprice midpoint settle settlement 结算价",
    "bid": "bid bidprice bidpx nbb geld achat compra denaro 买价 买一 买一价 买入价 申买价一 買気配 покупка",
    "ask": "ask askprice askpx offer offerprice offerpx ofr nbo brief vente venta venda lettera "
    "卖价 卖一 卖一价 卖出价 申卖价一 売気配 продажа",
    "bid close": "bidclose closebid",
    "ask close": "askclose closeask",
    "volume": "volume vol v totalvolume pxvolume volumen volumi 成交量 交易量 出来高 объем",
    "tick volume": "tickvol tickvolume",
    "open interest": "openinterest openint oi totalopeninterest 持仓量 持仓 持倉量 未平仓量 建玉",
    "symbol": "symbol symbols sym symroot permno ticker code contract contractcode contractmonth "
    "contractname deliverymonth instrument instrumentid security ric isin pair asset product expiry "
    "expiration expirydate expirationdate maturity tscode kontrakt "
    "代码 合约 合约代码 证券代码 品种 代碼 тикер",
}
MEASURE = re.compile(r"(?i)(rv|bv|rk|ret|medrv|reali[sz]ed)(?![a-z])|.*variance")
BREAK_IN_A_CELL = "\u2028"
BRACKETED = re.compile(r"[(（].*?[)）]|\[.*?\]")
PREVIOUS = re.compile(
    r"(previous|prev|prior|yesterday)s?(trading)?(days?|sessions?)?|lag(ged)?|t1$|^pre(?!is|cio|zzo)|昨日?|前日?"
)


def key(name: str) -> str:
    """The letters and digits of a name, without case or accents: `<Open Int.>` gives `openint`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


ROLES = {key(word): role for role, words in VOCABULARY.items() for word in words.split()}


def role(name: str) -> str | None:
    """The entry of `VOCABULARY` that a name belongs to, or "previous open interest".

    Units in brackets and a zone are passed over. Any other value of the previous day has no role.
    """
    whole, bare = key(name), key(BRACKETED.sub("", name))
    if "%" in name:
        return None
    if whole in ROLES:
        return ROLES[whole]
    if PREVIOUS.search(whole):
        earlier = ROLES.get(PREVIOUS.sub("", whole)) or ROLES.get(PREVIOUS.sub("", bare))
        return "previous open interest" if earlier == "open interest" else None
    zoneless = re.sub(r"^(utc|gmt)|(utc|gmt|ms|ns)$", "", bare)
    if (side := ROLES.get(re.sub(r"^(best|px)|(00|1)$", "", bare))) in ("bid", "ask"):  # the top of a book
        return side
    return ROLES.get(bare) or ("time" if ROLES.get(zoneless) == "time" else None)


def quoted(names: Iterable[str], most: int = 12) -> str:
    """Names for a message, quoted so that none can pass for part of the sentence."""
    return some([repr(name[:60]) for name in names], most)


def some(items: Collection[str], most: int = 5) -> str:
    """The first few items for a message, and how many more there are."""
    return ", ".join(islice(items, most)) + f" and {len(items) - most:,} more" * (len(items) > most)
