"""What is found out by trying an equation on made-up fields."""
