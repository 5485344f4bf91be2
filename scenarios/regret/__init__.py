"""What each reduction costs: the solves that measure regret, and its arithmetic."""
