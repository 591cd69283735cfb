"""The list of estimators. The command line, data files, charts and methods page follow it."""

from site_builder.rt.atlas import METHOD as ATLAS
from site_builder.rt.bettencourt_ribeiro import METHOD as BETTENCOURT_RIBEIRO
from site_builder.rt.bootstrap import METHOD as BOOTSTRAP
from site_builder.rt.cori import METHOD as CORI
from site_builder.rt.fraser import METHOD as FRASER
from site_builder.rt.generation_model import METHOD as GENERATION
from site_builder.rt.growth import FIXED_METHOD as GROWTH_FIXED
from site_builder.rt.growth import METHOD as GROWTH
from site_builder.rt.growth import WIDTH_METHOD as GROWTH_WIDTH
from site_builder.rt.model import Method
from site_builder.rt.momentum import METHOD as MOMENTUM
from site_builder.rt.rki import METHOD as RKI
from site_builder.rt.rki_smoothed import METHOD as RKI_SMOOTHED
from site_builder.rt.wallinga_teunis import METHOD as WALLINGA_TEUNIS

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
