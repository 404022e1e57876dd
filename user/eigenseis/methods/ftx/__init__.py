"""sfftx: the transform and mutes of Radad (2018). Its data-driven form is `groundroll`."""
