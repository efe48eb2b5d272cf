"""An editor for each kind of model that is more than a form."""
