"""Each paper's figures beside ours, for rt-atlas validate and the methods page."""
