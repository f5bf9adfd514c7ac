from vestnik.cli.main import main

main()
