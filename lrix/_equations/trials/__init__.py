"""What is found out before a run, by trying an equation on made-up fields."""
