"""The steps of reading a user's file: unpack, decode, find the table, name the columns, apply the clock."""
