"""Write a deck back, with single instances changed.

A subcircuit that holds a changed instance is copied under a new name. Instances and nodes keep theirs.
"""

from collections.abc import Callable, Mapping

from compactgen.netlist.deck import Block, Deck, model_of
from compactgen.netlist.source import Statement


def rewrite(
    deck: Deck,
    changed: Mapping[str, str],
    definitions: Mapping[str, str],
    keep: Callable[[Statement], bool] = lambda s: True,
) -> str:
    """All but `.end`. `changed` holds new lines by hierarchical name; `definitions` replace top-level subcircuits."""
    paths = {name[:k] for name in changed for k, letter in enumerate(name) if letter == "."}
    # The copies to add to each definition that is being written, by their original and their content.
    copies: dict[Block | None, dict[tuple[Block, str], str]] = {}

    def body(block: Block, prefix: str | None) -> str:
        own, lines = copies.setdefault(block, {}), []
        for item in block.body:
            if isinstance(item, Block):
                assert item.header
                if not (block is deck.top and item.header.positional[1] in definitions):
                    lines += [item.header.raw, body(item, None), item.footer]
            elif keep(item):
                lines.append(item.raw if prefix is None or item.control else statement(block, item, prefix))
        for (original, text), name in copies.pop(block).items() if own else ():
            assert original.header
            lines += [" ".join([".subckt", name, *original.header.words[2:]]), text, ".ends"]
        return "\n".join(lines)

    def statement(block: Block, s: Statement, prefix: str) -> str:
        name = prefix + s.head
        if name not in paths:
            return changed.get(name, s.raw)
        inner = block.subcircuit(model_of(s))
        assert inner
        text, made = body(inner, f"{name}."), copies.setdefault(inner.outer, {})
        words = list(s.words)
        words[len(s.positional) - 1] = made.setdefault((inner, text), f"{model_of(s)}__aged{len(made) + 1}")
        return " ".join(words)

    return "\n".join([deck.title, body(deck.top, ""), *definitions.values(), ""])
