"""Reading what the user gives: control files and decks into plans, and data into observations."""
