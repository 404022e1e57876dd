"""A folder's files as one line, with the geometry that the user gives."""
