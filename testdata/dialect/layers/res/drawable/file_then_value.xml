<shape />
