"""Records of measured 10-minute winds, from a turbine's SCADA or a mast."""

from loadlens.core.sites.measured.records import WindRecords, is_wind_record, read_wind_records

__all__ = ["WindRecords", "is_wind_record", "read_wind_records"]
