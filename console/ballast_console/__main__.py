from ballast_console import main

main()
