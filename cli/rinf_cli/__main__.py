from rinf_cli.main import main

main()
