"""Text in and out: decoding files, TOML as people type it, spreadsheet cells and phrases."""
