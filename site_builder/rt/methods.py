"""The list of estimators. The command line, data files, charts and methods page follow it."""

import copyreg

from site_builder.rt.classical.bettencourt_ribeiro import METHOD as BETTENCOURT_RIBEIRO
from site_builder.rt.classical.bootstrap import METHOD as BOOTSTRAP
from site_builder.rt.classical.cori import METHOD as CORI
from site_builder.rt.classical.fraser import METHOD as FRASER
from site_builder.rt.classical.growth import FIXED_METHOD as GROWTH_FIXED
from site_builder.rt.classical.growth import METHOD as GROWTH
from site_builder.rt.classical.growth import WIDTH_METHOD as GROWTH_WIDTH
from site_builder.rt.classical.rki import METHOD as RKI
from site_builder.rt.classical.rki_smoothed import METHOD as RKI_SMOOTHED
from site_builder.rt.classical.wallinga_teunis import METHOD as WALLINGA_TEUNIS
from site_builder.rt.headline.atlas import METHOD as ATLAS
from site_builder.rt.johnson.generation_model import METHOD as GENERATION
from site_builder.rt.johnson.momentum import METHOD as MOMENTUM
from site_builder.rt.model import Method

METHODS: dict[str, Method] = {
    method.id: method
    for method in (
        ATLAS,
        CORI,
        FRASER,
        WALLINGA_TEUNIS,
        BETTENCOURT_RIBEIRO,
        RKI,
        RKI_SMOOTHED,
        GROWTH,
        GROWTH_FIXED,
        GROWTH_WIDTH,
        BOOTSTRAP,
        MOMENTUM,
        GENERATION,
    )
}

HEADLINE = ATLAS.id


def _by_id(method_id: str) -> Method:
    return METHODS[method_id]


# Between processes a method travels as its id, since its functions cannot be pickled.
copyreg.pickle(Method, lambda method: (_by_id, (method.id,)))
