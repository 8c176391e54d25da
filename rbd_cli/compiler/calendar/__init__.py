"""The long run of a plant with planned outages or proof tests: means over the calendar.

At any one time the leaves are independent, so the plant's figures then are the structure's, of
the leaves' figures then. It is those that are averaged, and never the leaves.
"""
