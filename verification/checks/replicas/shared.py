"""What this chapter's checks share, among themselves and with later chapters."""

from drivennet.derivations.language.notation import sigma
from drivennet.verification.harness.variants import replacing

INDEPENDENT_INPUTS = replacing(sigma, 0)
