from ._errors import NoAcknowledgeError as NoAcknowledgeError
from ._errors import TimingError as TimingError
from ._errors import TPS61xxError as TPS61xxError
from ._tps6116xa import TPS61162A as TPS61162A
from ._tps6116xa import TPS61163A as TPS61163A
from ._tps6118x import TPS61183 as TPS61183
from ._tps6118x import TPS61185 as TPS61185
from ._tps61158 import TPS61158 as TPS61158
from ._tps61160 import TPS61160 as TPS61160
from ._tps61160 import TPS61161 as TPS61161
from ._tps61165 import TPS61165 as TPS61165
from ._tps61169 import TPS61169 as TPS61169

__version__: str
