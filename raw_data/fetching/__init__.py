"""Downloads of the official files."""

from raw_data.fetching.records import DownloadRecord, download_records

__all__ = ["DownloadRecord", "download_records"]
