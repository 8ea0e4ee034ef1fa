"""From `Data` to numbers. Start at `kinds.KINDS`, `weights.weigh` and `preparation.Preparation`."""
