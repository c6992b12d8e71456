"""One module a file format. Each turns clean text or a table into a `Listing`."""
