"""Sight over hills and among buildings.

`ground` and `buildings` make the arrays of `world`, and `beams` traces a beam through those,
compiled. `terrain` is the `Sight`. `sites` picks places for relays, and `bent` finds chains through
them.
"""

from placement.network.terrain.earth import bulge
from placement.network.terrain.ground import Ground
from placement.network.terrain.terrain import Terrain

__all__ = ["Ground", "Terrain", "bulge"]
