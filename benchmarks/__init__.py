"""Speed, each figure beside a floor or a peer from the same run. See docs/performance.md."""
