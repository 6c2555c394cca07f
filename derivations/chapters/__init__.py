"""A file or a folder for each chapter. The ledger reads a folder's files in alphabetical order."""
