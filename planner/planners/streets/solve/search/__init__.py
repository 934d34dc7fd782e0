"""The two methods, and the plan in the making that both of them edit."""
