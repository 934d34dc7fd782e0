"""The HTML report of a plan, and the kit that planners draw their figures with."""
