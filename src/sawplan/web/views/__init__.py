"""The parts of the page. Each builds itself for one tab, and `follow`s the workspace that all tabs share."""
