"""`python -m rbd_cli`, for machines where `rbd` is Ceph's."""

from rbd_cli.cli.main import run

if __name__ == "__main__":
    run()
