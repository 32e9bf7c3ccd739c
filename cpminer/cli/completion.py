"""Shell completion: the command that prints a shell's script, and the answer to that script.

Click finds the candidates. The scripts are ours, since Click's cut a value such as sat,native:ppic at the colon in
bash, and at the comma in fish.
"""

from pathlib import Path

import click

from cpminer.cli.help import command

LINE_VARIABLE = "_CPMINER_COMPLETE_LINE"  # the command line up to the cursor


@command("cpminer completion bash")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> None:
    """Print the script that makes Tab complete cpminer's arguments.

    \b
    bash  add to ~/.bashrc:                   eval "$(cpminer completion bash)"
    zsh   add to ~/.zshrc, after compinit:    eval "$(cpminer completion zsh)"
    fish  add to ~/.config/fish/config.fish:  cpminer completion fish | source
    """
    click.echo((Path(__file__).parent / "shells" / f"cpminer.{shell}").read_text(), nl=False)


def answer(cli: click.Command, line: str) -> None:
    """Print each candidate for the last word: "plain" or "file", its value and its help, with tabs between."""
    from click.shell_completion import ShellComplete, split_arg_string

    *words, last = split_arg_string(f"{line}_")  # the mark keeps an empty last word
    for item in ShellComplete(cli, {}, "cpminer", LINE_VARIABLE).get_completions(words[1:], last[:-1]):
        click.echo(f"{item.type}\t{item.value}\t{item.help or ''}")
