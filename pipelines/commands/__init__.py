"""One module per subcommand, each with `add_arguments(parser)` and `main(args)`.

They import anything heavy inside `main`, so that `jinko --help` answers at once.
"""
