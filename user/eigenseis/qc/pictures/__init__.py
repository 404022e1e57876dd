"""Pictures of gathers and stacks."""
