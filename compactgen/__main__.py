from compactgen.cli import main

main()
