"""The icon of each way to start a model."""

STARTER_SYMBOLS = {
    "part": "chip",
    "diagram": "sitemap-outline",
    "core": "vote-outline",
    "spares": "layers-plus",
    "adaptive": "auto-fix",
    "maintained": "account-wrench-outline",
    "two-level": "file-tree-outline",
    "equipment": "server",
    "chain": "state-machine",
    "rules": "script-text-outline",
    "task": "timer-sand",
    "partition": "content-cut",
    "search": "text-search",
}
