"""`solve`: one run and its Dataset, which may go on from an earlier result."""
