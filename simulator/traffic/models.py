"""The table of traffic models."""

from typing import Annotated, get_args

from simulator.inputs.fields import by_model
from simulator.traffic.constant import Constant
from simulator.traffic.files.layer import FromFile
from simulator.traffic.gravity import Gravity
from simulator.traffic.on_off import OnOff
from simulator.traffic.random import Random

_Models = Constant | Random | Gravity | OnOff | FromFile
Traffic = Annotated[_Models, by_model(get_args(_Models))]
