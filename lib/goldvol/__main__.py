from goldvol.cli import main

main(prog_name="goldvol")
