"""The hook by which notebooks show our objects."""


class RichDisplay:
    def _repr_html_(self) -> str:
        # The one import that runs upward. Only a notebook reaches it, and no check depends on it.
        from exactipm.display.notebook import to_html

        return to_html(self)
