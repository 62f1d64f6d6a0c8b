"""pqm export"""

from pathlib import Path
from typing import Annotated

import typer

from ..model.export import WcnfForm, check_export_path, export_model
from ..model.network import Network
from ..support.files import check_outputs
from .options import JsonOption, ModelOptions, NetworkArgument, with_option_groups
from .output import print_json, progress, say
from .subject import say_subject, subject_facts


@with_option_groups
def export(
    network: NetworkArgument,
    *,
    output: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="Ends in .lp, .mps, .wcnf, .csv, .mat, .cover or .json. FILE.map.csv names the buses.",
        ),
    ],
    wcnf_form: Annotated[
        WcnfForm | None,
        typer.Option(help="classic (the default) has a `p` line; 2022 has none."),
    ] = None,
    model_options: ModelOptions,
    as_json: JsonOption = False,
) -> None:
    """Write the model for another solver."""
    check_export_path(output, wcnf_form)
    check_outputs({"--output": output}, [network, *map(model_options.given.get, ("costs", "weights"))])
    source, model = model_options.read(network)
    names = source.bus_names if isinstance(source, Network) else None
    with progress(model.name):
        bus_map = export_model(model, output, names, wcnf_form)
    if as_json:
        print_json({**subject_facts(source, model), "model": str(output), "map": str(bus_map)})
    else:
        say_subject(source, model)
        say(f"Wrote {output}, and its map to buses, {bus_map}")
