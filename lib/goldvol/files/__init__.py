"""Reading and locating files: users' prices, the vendors' sources and the data that ships."""
