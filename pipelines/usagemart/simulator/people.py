"""Made-up staff, the same in every account so that one person can appear in several."""

FIRST_NAMES = "amara ben chloe daniel elif farid grace hiro ines jonas kavya liam marta noah olga"
LAST_NAMES = "okafor lind martin reyes demir haddad chen tanaka costa weber rao walsh nowak adler"


def email_address(number: int) -> str:
    """A different address for each number."""
    firsts, lasts = FIRST_NAMES.split(), LAST_NAMES.split()
    repeat = number // (len(firsts) * len(lasts))
    return f"{firsts[number % len(firsts)]}.{lasts[number % len(lasts)]}{repeat or ''}@example.com"
