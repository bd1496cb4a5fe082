"""The one reader of tables: from the bytes of a file to its columns."""
