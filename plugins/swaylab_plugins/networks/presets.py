"""The four networks of the paper, read from the user's data folder."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from swaylab import Context, Network, NetworkSource, SwaylabError
from swaylab_plugins.files.memory import remembered
from swaylab_plugins.files.options import NetworkOptions
from swaylab_plugins.files.source import Source, read, unpack
from swaylab_plugins.networks.file import parse


def data_folder() -> Path:
    if folder := os.environ.get("SWAYLAB_DATA"):
        return Path(folder).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("swaylab", appauthor=False)


@dataclass(frozen=True)
class Preset(NetworkSource):
    """A published network: undirected, without isolated nodes, and checked by its counts."""

    file: ClassVar[str]
    address: ClassVar[str]
    second: ClassVar[tuple[str, ...]] = ()  # other addresses of the same network
    voters: ClassVar[int]
    pairs: ClassVar[int]
    citation: ClassVar[str]

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

    def inputs(self) -> list[Path]:
        if path := self._stored():
            return [path]
        raise SwaylabError(
            f"The data set {self.name} is not in {data_folder()}. Run `swaylab fetch {self.name}`, "
            f"or download {self.address} into that folder, or set SWAYLAB_DATA to a folder that "
            f"holds {self.file}."
        )

    def load(self, context: Context) -> Network:
        paths = self.inputs()
        advice = f"Delete {paths[0]} and run `swaylab fetch {self.name}`."
        return remembered(
            self, paths, lambda own: self._checked(read(paths[0], own), advice, own), context
        )

    def fetch(self, context: Context) -> str:
        from swaylab_plugins.networks.download import download, store

        if path := self._stored():
            self.load(Context())
            return f"{self.name} is already in {path}.\nPlease cite: {self.citation}"
        path = data_folder() / self.file
        faults = []
        for address in (self.address, *self.second):
            try:
                source = unpack(address.rpartition("/")[2], download(address, context), Context())
                self._checked(source, "", Context())
            except SwaylabError as error:
                faults.append(str(error).strip())
                continue
            for fault in faults:
                context.note(f"{fault} So it was fetched from {address}.")
            store(source.data, path)
            return f"Saved {self.name} as {path}.\nPlease cite: {self.citation}"
        raise SwaylabError(
            f"{' '.join(faults)} Nothing was saved. Download "
            f"{' or '.join((self.address, *self.second))} by hand into {path.parent}."
        )

    def _stored(self) -> Path | None:
        """The file itself, the folder that its archive unpacks to, or that archive."""
        folder = data_folder()
        archives = (folder / address.rpartition("/")[2] for address in (self.address, *self.second))
        unpacked = self.file.removeprefix("out.").removesuffix(".gml")
        places = folder / self.file, folder / unpacked / self.file, *archives
        return next((path for path in places if os.path.isfile(path)), None)

    def _checked(self, source: Source, advice: str, context: Context) -> Network:
        # A preset has no options for `inspect` to state.
        options, own = (
            NetworkOptions(directed=False, drop_isolated=True),
            replace(context, readings=[]),
        )
        try:
            network = parse(source, options, own)
        except SwaylabError as error:
            raise SwaylabError(f"This is not the published {self.name}. {error} {advice}") from None
        if (network.voters, network.arcs) != (self.voters, 2 * self.pairs):
            raise SwaylabError(
                f"{source.name} has {network.voters:,} voters and {network.arcs // 2:,} edges, "
                f"but the published {self.name} has {self.voters:,} and {self.pairs:,}. {advice}"
            )
        return network


class Netscience(Preset):
    """Coauthors in network science (Newman 2006): 1,461 voters and 2,742 edges."""

    file = "netscience.gml"
    address = "https://websites.umich.edu/~mejn/netdata/netscience.zip"
    voters, pairs = 1461, 2742
    citation = (
        "M. E. J. Newman, Finding community structure in networks using the eigenvectors of "
        "matrices, Physical Review E, 2006."
    )


class Polblogs(Preset):
    """Political blogs (Adamic and Glance 2005): 1,224 voters and 16,715 edges.

    The node attribute `value` is a blog's leaning.
    """

    file = "polblogs.gml"
    address = "https://websites.umich.edu/~mejn/netdata/polblogs.zip"
    voters, pairs = 1224, 16715
    citation = (
        "L. A. Adamic and N. Glance, The political blogosphere and the 2004 U.S. election: "
        "divided they blog, 2005."
    )


class Facebook(Preset):
    """Facebook friendships (McAuley and Leskovec 2012): 2,888 voters and 2,981 edges."""

    file = "out.ego-facebook"
    address = "http://konect.cc/files/download.tsv.ego-facebook.tar.bz2"
    second = (
        "https://raw.githubusercontent.com/ericmjl/Network-Analysis-Made-Simple/"
        "ccd3848d32cbdc8415154ab141e44f2bd6d574da/datasets/ego-facebook/out.ego-facebook",
    )
    voters, pairs = 2888, 2981
    citation = (
        "J. McAuley and J. Leskovec, Learning to discover social circles in ego networks, "
        "NIPS 2012. From KONECT, under CC BY-SA 2.0 DE."
    )


class Irvine(Preset):
    """Messages among students (Opsahl and Panzarasa 2009): 1,899 voters and 13,838 edges."""

    file = "out.opsahl-ucsocial"
    address = "http://konect.cc/files/download.tsv.opsahl-ucsocial.tar.bz2"
    second = ("https://snap.stanford.edu/data/CollegeMsg.txt.gz",)
    voters, pairs = 1899, 13838
    citation = (
        "T. Opsahl and P. Panzarasa, Clustering in weighted networks, Social Networks, 2009. "
        "From KONECT."
    )
