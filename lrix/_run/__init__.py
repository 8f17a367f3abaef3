"""`run`: check, plan, compute, store. This layer joins the archive, planning, members and the cluster."""
