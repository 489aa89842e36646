"""From a path to the texts inside it. The format is told by the first bytes, never by the file's name."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from goldvol.errors import GoldvolError, InputError
from goldvol.files.reading import convert, limits
from goldvol.files.reading.decode import choose_encoding

HEAD_BYTES = 1 << 16
BLOCK_CHARACTERS = 1 << 22
COMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
R_DATA = (b"RDX2\n", b"RDX3\n", b"X\n\x00\x00\x00")
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Source:
    """One text that may hold a table: a file, a member of an archive or a sheet of a workbook."""

    name: str
    format: str
    blocks: Iterator[str]  # whole lines that end in "\n", but for the last
    size: int | None = None  # about how many characters, where that is known beforehand
    optional: bool = False  # it may be a note that came with the data
    part: str = ""  # its name inside the file


def sources(path: Path, encoding: str | None) -> Iterator[Source]:
    """The texts in a file. Read each before asking for the next."""
    if not path.is_file():
        problem = "is not a regular file. Name the files themselves" if path.exists() else "does not exist"
        raise InputError(f"{path} {problem}.")
    size = path.stat().st_size
    limits.check(str(path), size, limits.TEXT_BYTES, "bytes")
    with _readable(str(path)), path.open("rb") as stream:
        yield from _Unpacker(encoding, stream).open(str(path), stream, size)


@contextmanager
def _readable(name: str) -> Iterator[None]:
    """Each format's library has its own errors for a broken file, and several let any error through."""
    try:
        yield
    except (GoldvolError, MemoryError):
        raise
    except PermissionError:
        raise InputError(f"{name} cannot be opened: permission denied.") from None
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{name} is damaged or truncated ({cause}). Download or export it again.") from None


def _guarded(name: str, blocks: Iterator[str]) -> Iterator[str]:
    with _readable(name):
        yield from blocks


@dataclass(frozen=True)
class _Unpacker:
    encoding: str | None
    file: IO[bytes]

    def open(
        self, name: str, stream: IO[bytes], size: int | None, depth: int = 0, part: str = ""
    ) -> Iterator[Source]:
        limits.check(name, depth, limits.NESTING, "archives inside one another")
        head = stream.read(HEAD_BYTES)
        stream.seek(0)
        opener = next((opener for magic, opener in COMPRESSORS.items() if head.startswith(magic)), None)
        if opener:
            with opener(stream) as inner:
                yield from self.open(name, inner, None, depth + 1, part)
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zip(name, _whole(name, stream) if depth else stream, depth)
        elif head.startswith(b"PAR1"):
            text = convert.parquet_text(name, _whole(name, stream) if depth else stream)
            yield Source(name, "Parquet", _guarded(name, text), part=part)
        elif head.startswith(R_DATA):
            for title, text in convert.r_frames(name, _whole(name, stream).getvalue()):
                yield Source(
                    f"{name} [{title}]" if title else name, "R data", _guarded(name, text), None, True, title
                )
        elif head.startswith(OLD_EXCEL):
            raise InputError(f"{name} is an old or protected Excel workbook. Save it as xlsx or CSV.")
        else:
            optional = bool(part) and not part.lower().endswith((".csv", ".csv.gz"))
            try:
                encoding = choose_encoding(name, head, self.encoding)
            except InputError:
                if not optional:
                    raise
                yield Source(name, "binary", iter(()), None, optional, part)
                return
            size = None if "16" in encoding or "32" in encoding else size
            text = _guarded(name, self._text(name, stream, encoding))
            yield Source(name, f"{encoding.removesuffix('-sig')} text", text, size, optional, part)

    def _zip(self, name: str, stream: IO[bytes], depth: int) -> Iterator[Source]:
        with zipfile.ZipFile(stream) as archive:
            members = [member for member in archive.infolist() if not _is_clutter(member)]
            unpacked = sum(member.file_size for member in members)
            limits.check(name, len(members), limits.MEMBERS, "files")
            limits.check(name, unpacked, limits.TEXT_BYTES, "bytes")
            limits.check_packing(name, unpacked, sum(member.compress_size for member in members))
            if any(member.flag_bits & 1 for member in members):
                raise InputError(f"{name} is protected by a password. Unpack it first.")
            if "xl/workbook.xml" in archive.namelist():
                limits.check(name, unpacked, limits.WHOLE_BYTES, "bytes")
                for title, text in convert.workbook_sheets(stream):
                    yield Source(f"{name} [{title}]", "xlsx", _guarded(name, text), None, True, title)
                return
            for member in sorted(members, key=lambda member: member.filename):
                with archive.open(member) as inner:
                    label = f"{name} [{member.filename}]"
                    yield from self.open(label, inner, member.file_size, depth + 1, member.filename)

    def _text(self, name: str, stream: IO[bytes], encoding: str) -> Iterator[str]:
        # Stray bytes are replaced. That is harmless in a note, and an error later in a number or a stamp.
        text = io.TextIOWrapper(stream, encoding=encoding, errors="replace")
        streamed = isinstance(stream, gzip.GzipFile | bz2.BZ2File | lzma.LZMAFile)
        unpacked = 0
        try:
            while block := text.read(BLOCK_CHARACTERS):
                rest = text.readline(limits.LINE_CHARACTERS + 1)
                limits.check(name, len(rest), limits.LINE_CHARACTERS, "characters in a line")
                unpacked += len(block) + len(rest)
                if streamed:
                    limits.check_packing(name, unpacked, self.file.tell())
                yield (block + rest).replace("\ufeff", "").removesuffix("\x1a")
        finally:
            if not stream.closed:
                text.detach()


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    return member.is_dir() or "__MACOSX" in path.parts or path.name.startswith(".")


def _whole(name: str, stream: IO[bytes]) -> io.BytesIO:
    """A format that is read out of order must be in memory when it lies inside an archive."""
    content = io.BytesIO()
    while chunk := stream.read(BLOCK_CHARACTERS):
        content.write(chunk)
        limits.check(name, content.tell(), limits.WHOLE_BYTES, "bytes")
    content.seek(0)
    return content
