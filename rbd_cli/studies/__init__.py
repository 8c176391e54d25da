"""One question a module: a plant in, a frozen result out. Nothing here prints."""
