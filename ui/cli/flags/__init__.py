"""Every command's flags. All are loaded for any command, so none imports a heavy library."""
