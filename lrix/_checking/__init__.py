"""`lrix.check`: what a scheme or an equation does, measured, beside what it declares."""
