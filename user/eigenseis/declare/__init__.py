"""What a program is: its parameters, its plan, its result and its manual."""
