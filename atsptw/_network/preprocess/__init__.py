"""What windows and precedences imply. `fixed_point` applies the other files until none has news."""
