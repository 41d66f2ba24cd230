"""The lists that were read, the stock and the settings become a job."""
