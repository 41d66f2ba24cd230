"""A mapping is applied to a file's tables. Each row gets a verdict, and each row that is a part gets its part."""
