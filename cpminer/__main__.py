from cpminer.cli.main import main

main()
