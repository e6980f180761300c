"""Power curves, thrust and cost."""
