"""From a path to text and tables. Every reader of networks and ballots starts here."""
