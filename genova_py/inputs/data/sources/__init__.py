"""One reader for each file format or kind of data in memory. Each gives a `Table`."""
