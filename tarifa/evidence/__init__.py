"""What the studies say about each plan's assumptions. With no data a study proposes nothing."""
